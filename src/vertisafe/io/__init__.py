"""Readers and writers: files and frames to the model, and back."""
