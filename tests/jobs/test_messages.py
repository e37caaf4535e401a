import multiprocessing
import random
import threading

import pytest

from app.jobs import messages


def test_messages_of_any_size_arrive_whole_and_in_turn():
    data = random.Random(1).randbytes(2**20)
    sent = [None, data, "short", (data[: 2**17], list(range(10**5)), data[:8191]), b""]
    ours, theirs = multiprocessing.Pipe()

    def send_all():
        with theirs:
            for message in sent:
                messages.send(theirs, message)
                theirs.send(message)

    threading.Thread(target=send_all, daemon=True).start()
    for message in sent:
        assert messages.receive(ours) == messages.receive(ours) == message
    with pytest.raises(EOFError):
        messages.receive(ours)
