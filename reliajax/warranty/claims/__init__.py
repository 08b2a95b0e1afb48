"""A chart of claims, and all that lies between a shipment and a claim: the sale, the season, retirement, the report."""
