"""The saved document: its model, edits, storage and migrations. Nothing is computed here."""
