<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">
  <sheetPr><pageSetUpPr fitToPage="1"/></sheetPr>
  <dimension ref="A1:{{ sheet.last_cell|join }}"/>
  <sheetViews>
    <sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView>
  </sheetViews>
  <cols>
    {% for width, style in layout %}
    <col min="{{ loop.index }}" max="{{ loop.index }}" width="{{ width }}" style="{{ style }}" customWidth="1"/>
    {% endfor %}
  </cols>
  <sheetData/>
  <autoFilter ref="A1:{{ sheet.last_cell|join }}"/>
  <pageSetup orientation="landscape" fitToHeight="0"/>
  <headerFooter><oddFooter>&amp;L&amp;A&amp;RPage &amp;P of &amp;N</oddFooter></headerFooter>
  {% if breaks %}
  <rowBreaks count="{{ breaks|length }}" manualBreakCount="{{ breaks|length }}">
    {% for row in breaks %}
    <brk id="{{ row }}" max="16383" man="1"/>
    {% endfor %}
  </rowBreaks>
  {% endif %}
</worksheet>
