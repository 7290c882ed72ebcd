"""The operators, by their traits."""

from viewer.tone.operators import operators_that

AUTOMATIC = operators_that(lambda each: each.is_automatic)
GIVEN = operators_that(lambda each: not each.is_automatic)
PERCEPTUAL = operators_that(lambda each: each.is_perceptual)
