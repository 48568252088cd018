"""Files and pasted cells on their way into the document."""
