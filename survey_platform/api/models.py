from django.db import models


class RateHit(models.Model):
    """One counted request. `serial` runs on within a key, and its uniqueness settles a race."""

    key = models.CharField(max_length=32)
    serial = models.BigIntegerField()
    expires_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["key", "serial"], name="one_hit_for_each_serial")]

    def __str__(self) -> str:
        return f"{self.key} #{self.serial}"


class KeptAnswer(models.Model):
    """The first answer to a request with an `Idempotency-Key`, which only that key can find and open."""

    digest = models.CharField(max_length=64, primary_key=True)
    sealed = models.BinaryField()
    expires_at = models.DateTimeField(db_index=True)

    def __str__(self) -> str:
        return self.digest
