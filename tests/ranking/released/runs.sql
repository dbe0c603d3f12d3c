-- The run database that commit 23b2713 wrote for `check --baseline baseline.json a.c`. Never regenerate it.
PRAGMA application_id = 1870098034;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE runs (
    number    INTEGER PRIMARY KEY AUTOINCREMENT,
    finished  TEXT NOT NULL,    -- ISO 8601, in UTC
    version   TEXT NOT NULL,    -- of ownership
    folder    TEXT NOT NULL,    -- where it ran
    command   TEXT NOT NULL,    -- quoted as for a shell
    all_ranks INTEGER NOT NULL, -- 1 with --all
    details   TEXT NOT NULL     -- private JSON: coverage, counts and the baseline's path
);
INSERT INTO "runs" VALUES(1,'2027-01-02T11:47:51+00:00','0.1.0','/tmp/project','ownership check -j1 --no-cache --baseline baseline.json a.c',0,'{"coverage":{"files":1,"files_failed":[],"functions":5,"functions_skipped":[],"functions_specified":[],"functions_unknown":["ask","mystery"],"containers_drafted":[]},"tally":{"baseline":"","new":0,"known":0,"fixed":[],"unchecked":0,"ignored":0,"excluded":0,"unchanged":0,"filtered":0},"baseline":"../baseline.json"}');
CREATE TABLE sources (
    run       INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
    file      BLOB NOT NULL,    -- the bytes of its absolute path
    digest    TEXT NOT NULL,
    PRIMARY KEY (run, file)
);
INSERT INTO "sources" VALUES(1,X'2F746D702F772F70726F6A6563742F612E63','44182dab67a9b06c254e4f66674708821cd1275e0723237d693e77a207dc667b');
CREATE TABLE texts (
    digest    TEXT PRIMARY KEY, -- SHA-256 of the file, so that runs share its text
    content   BLOB NOT NULL     -- compressed with zlib
);
INSERT INTO "texts" VALUES('44182dab67a9b06c254e4f66674708821cd1275e0723237d693e77a207dc667b',X'789C6D903D0F82301086777EC58D2D2C381A74647033D145978640090D1F25D78221C6FF6E3FA024C62EBD5CDFF779EF3A4B5141DC175D274BC2D8EDF2CCD9FD71CD19A319CCF6B146CE89AB62D312838642B5C4DC9BA05F94E6B8044D5436055A66EB7D14DE805C4F38C09A7330D64FE4F49D543AA8BC71843338B38DAB81D8B894D29591F981C61DA15FA2E464F55A4C10FC2AA7414DC8FFC685B96A8960B70361FAA999004E7034C7544942FDEE3BB111155701B8FD44C039E117EEA07072');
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
INSERT INTO "warnings" VALUES(1,1,'336e07767bec','double-free','confirmed',1,'/tmp/project/a.c',4,'twice','''p'' is released twice',NULL,'known',NULL,'{"id":"336e07767bec","review":{"state":"known","verdict":null,"note":"","entry":"336e07767bec"},"kind":"double-free","rank":"confirmed","message":"''p'' is released twice","at":["/tmp/project/a.c",4,32],"function":"twice","origin":null,"violations":[{"at":["/tmp/project/a.c",4,32],"message":"''p'' is released twice"}],"path":[{"at":["/tmp/project/a.c",4,23],"message":"''free'' releases it here"}],"conditions":0,"at_exit":false,"evidence":{"signatures":[{"name":"free","source":"shipped","text":"void free(void *p) { free(heap) p; }","at":null}],"constraints":[{"at":["/tmp/project/a.c",4,32],"reason":"''p'' is released at most once","priority":"spec","dropped":true},{"at":["/tmp/project/a.c",4,23],"reason":"''free'' takes over what it is given","priority":"spec","dropped":false}],"flow":[{"at":["/tmp/project/a.c",4,6],"action":"held","party":"p"},{"at":["/tmp/project/a.c",4,23],"action":"released","party":"free"},{"at":["/tmp/project/a.c",4,32],"action":"released","party":"free"}]},"members":[]}');
INSERT INTO "warnings" VALUES(1,2,'13c9906be2a1','leak','confirmed',1,'/tmp/project/a.c',5,'unsure','''p'' leaks at this return',NULL,'known',NULL,'{"id":"13c9906be2a1","review":{"state":"known","verdict":null,"note":"","entry":"13c9906be2a1"},"kind":"leak","rank":"confirmed","message":"''p'' leaks at this return","at":["/tmp/project/a.c",5,81],"function":"unsure","origin":{"at":["/tmp/project/a.c",5,31],"message":"it is allocated here, by ''malloc''"},"violations":[{"at":["/tmp/project/a.c",5,81],"message":"''p'' leaks at this return"}],"path":[],"conditions":0,"at_exit":false,"evidence":{"signatures":[{"name":"malloc","source":"shipped","text":"own(heap) blank void *malloc(size_t size) { return is undefined; }","at":null}],"constraints":[{"at":["/tmp/project/a.c",5,81],"reason":"''p'' is released or handed on just as often as it is acquired","priority":"flow","dropped":true},{"at":["/tmp/project/a.c",5,31],"reason":"''malloc'' gives its caller an object to release","priority":"spec","dropped":false}],"flow":[{"at":["/tmp/project/a.c",5,31],"action":"allocated","party":"malloc"},{"at":["/tmp/project/a.c",5,31],"action":"held","party":"p"},{"at":["/tmp/project/a.c",5,81],"action":"lost","party":""}]},"members":[]}');
INSERT INTO "warnings" VALUES(1,3,'5ba90ae1d92f','leak','confirmed',1,'/tmp/project/a.c',3,'lost','''p'' leaks at this return',NULL,'known','bug','{"id":"5ba90ae1d92f","review":{"state":"known","verdict":"bug","note":"see ticket","entry":"5ba90ae1d92f"},"kind":"leak","rank":"confirmed","message":"''p'' leaks at this return","at":["/tmp/project/a.c",3,49],"function":"lost","origin":{"at":["/tmp/project/a.c",2,27],"message":"it is allocated here"},"violations":[{"at":["/tmp/project/a.c",3,49],"message":"''p'' leaks at this return"}],"path":[{"at":["/tmp/project/a.c",3,41],"message":"when ''ask(...) != 0''"},{"at":["/tmp/project/a.c",3,29],"message":"it comes from ''make'' here"}],"conditions":1,"at_exit":false,"evidence":{"signatures":[{"name":"make","source":"inferred","text":"own(heap) blank char *make(void);","at":["/tmp/project/a.c",2,7]},{"name":"free","source":"shipped","text":"void free(void *p) { free(heap) p; }","at":null}],"constraints":[{"at":["/tmp/project/a.c",3,49],"reason":"''p'' is released or handed on just as often as it is acquired","priority":"flow","dropped":true},{"at":["/tmp/project/a.c",3,29],"reason":"''make'' gives its caller an object to release","priority":"signature","dropped":false}],"flow":[{"at":["/tmp/project/a.c",3,29],"action":"allocated","party":"make"},{"at":["/tmp/project/a.c",3,29],"action":"held","party":"p"},{"at":["/tmp/project/a.c",3,49],"action":"lost","party":""}]},"members":[]}');
INSERT INTO "warnings" VALUES(1,4,'c46a57451925','leak','escape',0,'/tmp/project/a.c',6,'hides','the result of ''malloc'' leaks unless ''mystery'' takes it over',NULL,'new',NULL,'{"id":"c46a57451925","review":{"state":"new","verdict":null,"note":"","entry":""},"kind":"leak","rank":"escape","message":"the result of ''malloc'' leaks unless ''mystery'' takes it over","at":["/tmp/project/a.c",6,20],"function":"hides","origin":{"at":["/tmp/project/a.c",6,28],"message":"it is allocated here, by ''malloc''"},"violations":[{"at":["/tmp/project/a.c",6,20],"message":"the result of ''malloc'' leaks unless ''mystery'' takes it over"}],"path":[],"conditions":0,"at_exit":false,"evidence":{"signatures":[{"name":"malloc","source":"shipped","text":"own(heap) blank void *malloc(size_t size) { return is undefined; }","at":null}],"constraints":[{"at":["/tmp/project/a.c",6,28],"reason":"the object is released or handed on just as often as it is acquired","priority":"unknown","dropped":true},{"at":["/tmp/project/a.c",6,28],"reason":"''malloc'' gives its caller an object to release","priority":"spec","dropped":false}],"flow":[{"at":["/tmp/project/a.c",6,28],"action":"allocated","party":"malloc"},{"at":["/tmp/project/a.c",6,20],"action":"escaped","party":"mystery"}]},"members":[]}');
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('runs',1);
COMMIT;
