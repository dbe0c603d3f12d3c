// packages: Qt5Widgets Qt5Network Qt5Sql Qt5PrintSupport
// packages: Qt6Widgets Qt6Network Qt6Sql Qt6PrintSupport
// headers: QtCore QtGui QtWidgets QtNetwork QtSql QPrintDialog
// absent: .*::(emplaceBack|emplace_back|sliced|startOnReservedThread) QEvent::clone Q(Mutable)?Multi(Map|Hash).*[iI]terator
// absent: QPair QDialog::setExtension QVector QVectorIterator QMutableVectorIterator Q(Mutable)?LinkedList.*
// absent: QTextCodec QState.* QHistoryState
// absent: qSort qStableSort qVariantFromValue .*::(createLocalFile|toSet|toStdList|toStdVector|insertMulti|uniqueKeys)
// flags: -std=c++17 -fPIC
// environment: QT_QPA_PLATFORM=offscreen QT_NO_GLIB=1
#include <QApplication>
#include <QBoxLayout>
#include <QCache>
#include <QDialog>
#include <QFile>
#include <QGraphicsItem>
#include <QGraphicsScene>
#include <QGraphicsTransform>
#include <QListWidget>
#include <QPointer>
#include <QQueue>
#include <QStandardItemModel>
#include <QTimer>
#include <QUndoStack>
#include <fcntl.h>
#include <unistd.h>

void set_up(void) {
    static int count = 1;
    static char name[] = "qt", *arguments[] = {name, nullptr};
    static QApplication application(count, arguments);
    QListWidget().fontMetrics().height(); // the library of fonts never frees its configuration
}
void settle(void) {
    QCoreApplication::processEvents();
    QCoreApplication::sendPostedEvents(nullptr, QEvent::DeferredDelete);
}

struct Track {
    int seconds = 0;
};

// Parents

class Job : public QObject {
public:
    explicit Job(QObject *parent = nullptr) : QObject(parent), m_track(new Track), m_timer(new QTimer(this)) {}
    ~Job() override { delete m_track; } // also
    void renew() {
        delete m_timer;
        m_timer = new QTimer(this);
    }

private:
    Track *m_track;
    QTimer *m_timer;
};

struct Heir : Job {
    using Job::Job;
};

void right_parent(void) {
    QObject parent;
    new QTimer(&parent);
    (new Job(&parent))->renew();
    new Heir(&parent);
    (new Job)->setParent(&parent);
}
void wrong_no_parent(void) {
    auto *timer = new QTimer;
    timer->setInterval(1);
} // expect: leak
void wrong_subclass_with_no_parent(void) {
    auto *job = new Job;
    job->renew();
} // expect: leak
void right_child_deleted_early(void) {
    QObject parent;
    Job on_stack(&parent);
    QObject *job = new Job(&parent);
    delete job;
    new Job(&parent);
    delete parent.children().last();
    new QTimer(&parent);
    qDeleteAll(parent.findChildren<QTimer *>(QString(), Qt::FindDirectChildrenOnly));
}
void right_deleted_as_base(void) {
    QObject *job = new Job;
    if (auto *same = qobject_cast<QObject *>(job))
        same->setObjectName("a");
    delete job;
}
void wrong_child_deleted_twice(void) {
    QObject parent;
    Job *job = new Job(&parent);
    delete job;
    delete job; // expect: use-after-free
}

// Deferred deletion

void right_delete_later(void) {
    Job *job = new Job;
    job->deleteLater();
    job->renew();
}
void right_delete_later_as_slot(void) {
    QObject sender;
    QObject::connect(&sender, &QObject::destroyed, new Job, &QObject::deleteLater);
    QObject::connect(&sender, SIGNAL(destroyed()), new Job, SLOT(deleteLater()));
}
void right_lambda_deletes(void) {
    QObject sender;
    Job *job = new Job;
    Track *track = new Track;
    QObject::connect(&sender, &QObject::destroyed, [job] { job->deleteLater(); });
    QTimer::singleShot(0, qApp, [track] { delete track; });
}
void wrong_only_connected(void) {
    QObject sender;
    Job *job = new Job;
    QObject::connect(&sender, &QObject::destroyed, job, &Job::renew);
} // expect: leak
void right_delete_on_close(void) {
    QDialog *dialog = new QDialog;
    dialog->setAttribute(Qt::WA_DeleteOnClose);
    dialog->close();
}

// Layouts, items and other owners

void right_layouts(void) {
    QWidget window;
    auto *column = new QVBoxLayout;
    auto *row = new QHBoxLayout;
    row->addWidget(new QWidget, 1);
    column->addLayout(row);
    column->addStretch();
    window.setLayout(column);
    delete column->takeAt(1);
}
void wrong_taken_from_layout(void) {
    QVBoxLayout column;
    column.addStretch();
    QLayoutItem *item = column.takeAt(0);
    item->invalidate();
} // expect: leak
void right_items(void) {
    QListWidget list;
    QListWidgetItem *first = new QListWidgetItem("a", &list);
    list.addItem(new QListWidgetItem("b"));
    list.takeItem(0);
    list.addItem(first);
    delete list.item(0);
    QStandardItemModel model;
    QList<QStandardItem *> row;
    row << new QStandardItem("a") << new QStandardItem("b");
    model.appendRow(row);
    QGraphicsScene scene;
    auto *frame = new QGraphicsRectItem(0, 0, 1, 1);
    new QGraphicsLineItem(frame);
    scene.addItem(frame);
}
void right_transformations(void) {
    QGraphicsRectItem item;
    item.setTransformations({new QGraphicsScale});
}
void wrong_item_in_no_list(void) {
    auto *item = new QListWidgetItem("a");
    item->setText("b");
} // expect: leak
void wrong_model_is_not_adopted(void) {
    QStandardItemModel *model = new QStandardItemModel;
    model->appendRow(new QStandardItem);
    QItemSelectionModel selection(model);
} // expect: leak
void right_handed_over(void) {
    QUndoStack stack;
    QUndoCommand *command = new QUndoCommand;
    stack.push(command);
    command->setText("a");
    QCoreApplication::postEvent(qApp, new QEvent(QEvent::User));
}
void wrong_posted_event_deleted(void) {
    QEvent *event = new QEvent(QEvent::User);
    QCoreApplication::postEvent(qApp, event);
    delete event; // expect: double-free
}
void wrong_sent_event(void) {
    QEvent *event = new QEvent(QEvent::User);
    QCoreApplication::sendEvent(qApp, event);
} // expect: leak
void right_variant(void) {
    QVariant held = QVariant::fromValue(static_cast<QObject *>(new Job));
    delete held.value<QObject *>();
}

// Containers

void right_list(void) {
    QList<Track *> tracks{new Track};
    tracks.append(new Track);
    tracks << new Track << new Track;
    delete tracks.takeFirst();
    Track *last = tracks.last();
    tracks.removeOne(last);
    delete last;
    qDeleteAll(tracks);
}
void wrong_list_cleared(void) {
    QVector<Track *> tracks;
    tracks.append(new Track);
    tracks.clear(); // expect: leak
}
void wrong_list_deleted_twice(void) {
    QList<Track *> tracks;
    tracks.append(new Track);
    qDeleteAll(tracks); // also
    qDeleteAll(tracks); // expect: double-free
}
void wrong_if_not_removed(void) {
    QStringList names{"a"};
    names.removeAll("b");
    Track *track = new Track;
    if (names.isEmpty())
        delete track;
} // expect: leak
void right_queue(void) {
    QQueue<Track *> tracks;
    tracks.enqueue(new Track);
    while (!tracks.isEmpty())
        delete tracks.dequeue();
}
void right_foreach(void) {
    QList<Track *> tracks;
    tracks << new Track << new Track;
    foreach (Track *track, tracks)
        delete track;
}
void wrong_foreach(void) {
    QList<Track *> tracks;
    tracks << new Track;
    foreach (Track *track, tracks)
        track->seconds = 1;
} // expect: leak
void right_foreach_in_map(void) {
    QMap<int, Track *> tracks;
    tracks[1] = new Track;
    foreach (Track *track, tracks)
        delete track;
}
void right_map(void) {
    QHash<QString, Track *> tracks;
    tracks.insert("a", new Track);
    tracks["b"] = new Track;
    delete tracks.take("a");
    for (auto at = tracks.begin(); at != tracks.end(); ++at) {
        at.value()->seconds = at.key().size();
        delete at.value();
    }
}
void right_keys(void) {
    QMap<int, Track *> tracks;
    for (int key : {1, 1})
        if (tracks.count(key) == 0)
            tracks.insert(key, new Track);
    for (int key : tracks.keys())
        delete tracks.value(key);
    tracks.clear();
}
void right_sum(void) {
    QList<Track *> some{new Track}, others{new Track};
    some = some + others;
    qDeleteAll(some);
}
void right_cache(void) {
    QCache<int, Track> cache;
    cache.insert(1, new Track);
    cache.insert(2, new Track);
    delete cache.take(1);
}
void wrong_cached_and_deleted(void) {
    QCache<int, Track> cache;
    Track *track = new Track;
    cache.insert(1, track);
    delete track; // expect: double-free
}
void right_values(void) {
    QMultiMap<int, Track *> tracks;
    tracks.insert(1, new Track);
    tracks.insert(1, new Track);
    qDeleteAll(tracks.values());
}
void wrong_map_overwritten(void) {
    QMap<int, Track *> tracks;
    tracks.insert(1, new Track);
    tracks.insert(1, new Track); // expect: leak
    qDeleteAll(tracks);
}
void right_java_iterators(void) {
    QSet<Track *> set;
    set.insert(new Track);
    for (QSetIterator<Track *> at(set); at.hasNext();)
        delete at.next();
    QMap<int, Track *> map;
    map.insert(1, new Track);
    QMutableMapIterator<int, Track *> at(map);
    while (at.hasNext()) {
        delete at.next().value();
        at.remove();
    }
}

// Smart pointers and text

void right_smart_pointers(void) {
    QScopedPointer<Track> scoped(new Track);
    scoped.reset(new Track);
    QScopedArrayPointer<int> numbers(new int[2]);
    QScopedPointer<Job, QScopedPointerDeleteLater> job(new Job);
    QSharedPointer<Track> shared(new Track), copy = shared;
    shared.clear();
    copy->seconds = QSharedPointer<Track>::create()->seconds;
    QSharedPointer<Job> later(new Job, &QObject::deleteLater);
}
void wrong_scoped_deleted(void) {
    QScopedPointer<Track> scoped(new Track);
    delete scoped.data();
} // expect: double-free
void wrong_scoped_taken(void) {
    QScopedPointer<Track> scoped(new Track);
    scoped.take(); // expect: leak
}
void right_guarded(void) {
    QPointer<Job> job = new Job;
    delete job;
    if (job)
        job->renew();
    delete job;
}
void right_descriptor(void) {
    QFile file;
    int descriptor = open("/dev/null", O_RDONLY);
    if (descriptor >= 0 && !file.open(descriptor, QFile::ReadOnly, QFile::AutoCloseHandle))
        close(descriptor);
}
void right_bytes(void) {
    QByteArray bytes = QString::number(1).toLatin1();
    bool is_number = false;
    Track *track = new Track;
    track->seconds = bytes.constData()[0] + bytes.toInt(&is_number) + qPrintable(QString::number(1))[0];
    if (is_number)
        delete track;
    else
        delete track;
}
void wrong_bytes_of_temporary(void) {
    const char *text = QString::number(1).toLatin1().constData();
    Track track{text[0]}; // expect: stack-escape
}
