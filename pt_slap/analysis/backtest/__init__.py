"""Will the saving last? Plans are made from earlier orders, and priced on later ones."""
