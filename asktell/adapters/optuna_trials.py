"""The finished trials of an Optuna study, read at a cost that does not grow with the study."""

from collections import deque

from optuna import Study
from optuna.trial import FrozenTrial

MOST_POLLED = 8
"""How many unfinished trials are looked at again in one read. They take turns."""


class TrialFeed:
    """Gives each finished trial once, whichever process ran it.

    It reads the storage, since `study.get_trials` gives a sampler only one bracket of a Hyperband
    pruner, and copies the list of all trials each time.
    """

    def __init__(self) -> None:
        self._count = 0
        self._unfinished: deque[int] = deque()

    def read(self, study: Study, *, thorough: bool = False) -> list[FrozenTrial]:
        """Those not given yet, in order. Unless `thorough`, some may wait for a later call."""
        storage, study_id = study._storage, study._study_id
        polled = len(self._unfinished) if thorough else min(len(self._unfinished), MOST_POLLED)
        old = [storage.get_trial(self._unfinished[turn]) for turn in range(polled)]
        new = [] if self._count else storage.get_all_trials(study_id, deepcopy=False)
        while True:
            number = self._count + len(new)
            try:
                id_ = storage.get_trial_id_from_study_id_trial_number(study_id, number)
            except KeyError:
                break
            new.append(storage.get_trial(id_))
        # Only now, so that an error in the storage loses no trial.
        self._count += len(new)
        for _ in old:
            self._unfinished.popleft()
        trials = old + new
        self._unfinished.extend(t._trial_id for t in trials if not t.state.is_finished())
        return sorted((t for t in trials if t.state.is_finished()), key=lambda t: t.number)
