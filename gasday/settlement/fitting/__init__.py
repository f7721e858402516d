"""Fitting small points' ETU factors to their cycle reads, and measuring how far the present factors have drifted."""
