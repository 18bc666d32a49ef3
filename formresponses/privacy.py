"""Erases the IP addresses of old form responses."""

from datetime import datetime

from formresponses.models import FormResponse
from survey_platform.privacy.holdings import in_batches


def forget_addresses(before: datetime) -> None:
    in_batches(FormResponse.objects.filter(created_at__lt=before).exclude(ip=""), lambda batch: batch.update(ip=""))
