"""Bytes in and out: files, pipes, sockets and archives."""
