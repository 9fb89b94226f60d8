"""What studies run on. The job shop is one problem, and files that we do not read are another."""
