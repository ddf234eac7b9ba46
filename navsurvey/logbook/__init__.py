"""The SQLite log. docs/log.md describes its format and how it is kept safe."""
