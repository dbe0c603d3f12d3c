"""One function, with what it needs of its callees, as conditions on its inputs."""
