"""What happens to warnings once they are found: baselines, verdicts, diffs, patterns and the runs that are kept."""
