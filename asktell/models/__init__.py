"""Surrogates: functions that are fitted to results and are cheap to evaluate."""
