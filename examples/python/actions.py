"""The invoice example's actions as a plain Temporal worker. It needs nothing of fse-gateway.

    pip install -r requirements.txt
    python actions.py

An action is an activity of the same name. Its first argument is the context as JSON bytes, and the others are strings.
"""

import asyncio
import json
import os
from decimal import Decimal

from temporalio import activity
from temporalio.client import Client
from temporalio.exceptions import ApplicationError
from temporalio.worker import Worker


@activity.defn
async def pay(context: bytes, invoice: str, amount: str) -> str:
    if Decimal(amount) > 1_000_000:
        raise ApplicationError("the bank refuses payments above 1000000", non_retryable=True)
    currency: str = json.loads(context).get("currency", "EUR")
    # The activity's id is the idempotency key.
    return f"{amount} {currency} for {invoice}, reference {activity.info().activity_id}"


@activity.defn
async def remind(context: bytes, role: str, invoice: str) -> None:
    print(f"reminded the {role} of invoice {invoice}", flush=True)


async def main() -> None:
    client = await Client.connect(
        os.environ.get("TEMPORAL_ADDRESS", "127.0.0.1:7233"),
        namespace=os.environ.get("TEMPORAL_NAMESPACE", "default"),
    )
    queue = os.environ.get("FSE_ACTION_QUEUE", "fse-actions")
    print(f"serving {queue}", flush=True)
    await Worker(client, task_queue=queue, activities=[pay, remind]).run()


if __name__ == "__main__":
    asyncio.run(main())
