<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
{% set office = "application/vnd.openxmlformats-officedocument.spreadsheetml" %}
<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
  <Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
  <Default Extension="xml" ContentType="application/xml"/>
  <Override PartName="/xl/workbook.xml" ContentType="{{ office }}.sheet.main+xml"/>
  <Override PartName="/xl/styles.xml" ContentType="{{ office }}.styles+xml"/>
  <Override PartName="/xl/sharedStrings.xml" ContentType="{{ office }}.sharedStrings+xml"/>
  {% for sheet in sheets %}
  <Override PartName="/xl/worksheets/sheet{{ loop.index }}.xml" ContentType="{{ office }}.worksheet+xml"/>
  {% endfor %}
</Types>
