"""Keeps README.md and docs/ true: runs their examples, and makes their signatures and pictures."""
