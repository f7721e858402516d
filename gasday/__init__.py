"""Gas-day settlement for Rochester Gas and Electric's retail access tariff, PSC No. 16."""
