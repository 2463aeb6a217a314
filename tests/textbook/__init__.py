"""The model written the plain way, one scalar row at a time and with no tightening.

It is slow and imports nothing of pymgs but the case. Its optimum is what the engines must reach, which
shows that their tightening cuts off no true schedule.
"""

from textbook.model import textbook_schedule

__all__ = ["textbook_schedule"]
