"""From cells to columns of numbers, dates, ages and statuses."""
