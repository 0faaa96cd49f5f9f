"""Running a task: its loop, its episodes, and what else it can do."""
