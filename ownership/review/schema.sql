CREATE TABLE runs (
    number    INTEGER PRIMARY KEY AUTOINCREMENT,
    finished  TEXT NOT NULL,    -- ISO 8601, in UTC
    version   TEXT NOT NULL,    -- of ownership
    folder    TEXT NOT NULL,    -- where it ran
    command   TEXT NOT NULL,    -- quoted as for a shell
    all_ranks INTEGER NOT NULL, -- 1 with --all
    details   TEXT NOT NULL     -- private JSON: coverage, counts, owners and the baseline's path
);
CREATE TABLE warnings (
    run       INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
    position  INTEGER NOT NULL, -- from 1, the most important first
    id        TEXT NOT NULL,
    kind      TEXT NOT NULL,
    rank      TEXT NOT NULL,
    shown     INTEGER NOT NULL, -- 1 if it is shown without --all
    file      TEXT NOT NULL,    -- absolute
    line      INTEGER NOT NULL,
    function  TEXT NOT NULL,
    message   TEXT NOT NULL,
    container TEXT,
    state     TEXT,             -- at the time of the run; NULL with no baseline
    verdict   TEXT,
    details   TEXT NOT NULL,    -- private JSON: the whole warning
    PRIMARY KEY (run, position)
);
CREATE TABLE texts (
    digest    TEXT PRIMARY KEY, -- SHA-256 of the file, so that runs share its text
    content   BLOB NOT NULL     -- compressed with zlib
);
CREATE TABLE sources (
    run       INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
    file      BLOB NOT NULL,    -- the bytes of its absolute path
    digest    TEXT NOT NULL,
    PRIMARY KEY (run, file)
);
