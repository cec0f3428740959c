"""Plans: answers that come from outside, as a report or as tables that a person has edited."""
