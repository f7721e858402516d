"""What can be done to a site, a file for each verb. The commands and the daemon both call these."""
