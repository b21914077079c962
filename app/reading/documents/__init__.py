"""From a YAML file, a JSON request or a problem workbook to a config as plain values."""
