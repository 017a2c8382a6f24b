"""Verdicts, trace, audit, sealed record and diff."""
