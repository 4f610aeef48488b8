"""The jobs that write a file. Each writes at the option `path`, which later becomes `target`."""
