"""From settings to an immutable result: the part that every example shares."""
