"""`compile`. Start at pipeline.py."""
