"""The ground floor: cases, errors, text, files and progress. Nothing here knows about credit."""
