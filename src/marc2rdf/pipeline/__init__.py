"""Many records: jobs, linking, reports."""
