"""What `make demo`, `make serve`, `make example` and `make map` run."""
