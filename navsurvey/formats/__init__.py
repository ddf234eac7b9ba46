"""Files in and out, and each result as JSON and as a document for people."""
