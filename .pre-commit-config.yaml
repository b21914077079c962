# These hooks use the tools in .venv, which dev.py sets up, so they agree with CI and download nothing of their own.
repos:
  - repo: local
    hooks:
      - id: format
        name: ruff
        entry: python3 dev.py format
        language: system
        types: [python]
      - id: layers
        name: import-linter
        entry: python3 dev.py layers
        language: system
        types: [python]
        pass_filenames: false
