"""Writes studies for people who do not edit files: starts one from uploads, and corrects one."""
