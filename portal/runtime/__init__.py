"""Running Vorlauf on one machine: the data folder, the embedded PostgreSQL and Redis, and the processes."""
