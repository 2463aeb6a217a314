"""The futures that a case is scheduled for: forecasts, drawn and reduced where need be, and outages.

May import `case`.
"""
