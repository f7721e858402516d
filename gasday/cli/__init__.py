"""Thin commands. Each imports its work only when it runs, so that help and completion stay quick."""
