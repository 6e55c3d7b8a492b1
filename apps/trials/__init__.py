"""Trials, their sites, protocol versions and teams."""
