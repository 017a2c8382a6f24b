"""Case files and tables to checked inputs."""
