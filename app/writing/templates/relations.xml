<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
{% set office = "http://schemas.openxmlformats.org/officeDocument/2006/relationships" %}
<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
  {% for sheet in sheets %}
  <Relationship Id="rId{{ loop.index }}" Type="{{ office }}/worksheet" Target="worksheets/sheet{{ loop.index }}.xml"/>
  {% endfor %}
  <Relationship Id="rId{{ sheets|length + 1 }}" Type="{{ office }}/styles" Target="styles.xml"/>
  <Relationship Id="rId{{ sheets|length + 2 }}" Type="{{ office }}/sharedStrings" Target="sharedStrings.xml"/>
</Relationships>
