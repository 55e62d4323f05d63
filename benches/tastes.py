"""What the simulated readers with fixed tastes like, as conditions for pandas."""

TWO_INTERESTS = {
    "Paris": ("price <= 35", "accommodates >= 8"),
    "climaveg": ("Prectot > 3000", "Tmean < -18"),
    "Amsterdam": ("price >= 400", "number_of_reviews >= 200"),
    "earthquakes": ("mag >= 4.5", "type == 'quarry blast'"),
    "Vancouver": ("amenity == 'library'", "`tags.cuisine` == 'sushi'"),
}

# Each is of interest in its lowest 7%.
RATIOS = {
    "Paris": "price / accommodates",
    "climaveg": "Precsummer / (PETHar + 1)",
    "Amsterdam": "price / (number_of_reviews + 1)",
}

RARE_KINDS = {
    "Paris": "bathrooms >= 3",
    "climaveg": "Prectot > 4000",
    "Amsterdam": "minimum_nights >= 30",
    "earthquakes": "depth > 300",
    "Vancouver": "amenity == 'library'",
}
