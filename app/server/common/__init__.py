"""What all parts of the service share: its settings, access rules, database, request bodies and refusals."""
