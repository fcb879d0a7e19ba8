"""Every key of a case file. Validation, the JSON Schema and the reference page all read these."""
