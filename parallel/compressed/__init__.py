"""A nested low-rank form of a dense operator, built from its entries and spread over ranks."""
