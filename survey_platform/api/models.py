from django.db import models


class RateHit(models.Model):
    """One request counted by a rate limit. `serial` counts up for each key, and is unique to prevent races."""

    key = models.CharField(max_length=32)
    serial = models.BigIntegerField()
    expires_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["key", "serial"], name="one_hit_for_each_serial")]

    def __str__(self) -> str:
        return f"{self.key} #{self.serial}"


class KeptAnswer(models.Model):
    """The encrypted response to an idempotent request. Only the request's key can find and decrypt it."""

    digest = models.CharField(max_length=64, primary_key=True)
    sealed = models.BinaryField()
    expires_at = models.DateTimeField(db_index=True)

    def __str__(self) -> str:
        return self.digest
