// Members that hold Qt's objects, and objects that outlive the function which makes them.
#include <QtNetwork/QNetworkAccessManager>
#include <QtNetwork/QNetworkReply>
#include <QtWidgets>

struct Point {
    int x = 0;
};

class Panel : public QWidget {
public:
    explicit Panel(QWidget *parent = nullptr) : QWidget(parent) {}
};

// Each member has a parent, at once or later.
class Window : public QMainWindow {
public:
    Window() : scene(new QGraphicsScene(this)), view(new QGraphicsView(scene)), label(new QLabel), panel(new Panel) {
        setCentralWidget(view);
        createActions();
        createDocks();
        statusBar()->addPermanentWidget(label);
    }
    void open() {
        if (!help)
            help = new QDialog(this);
        help->show();
    }
    void fillMenu() {
        qDeleteAll(recent);
        recent.clear();
        for (int number = 0; number < 3; number++) {
            QAction *action = new QAction(this);
            recent << action;
            menu->addAction(action);
        }
    }
    void addTab() {
        Panel *page = new Panel;
        pages.append(page);
        tabs->addTab(page, "a");
    }
    void closeTab(int index) {
        Panel *page = pages.takeAt(index);
        tabs->removeTab(index);
        delete page;
    }
    void forgetTabs() { pages.clear(); }

private:
    QAction *makeAction(const QString &text) { return new QAction(text, this); }
    void createActions() {
        menu = new QMenu("a");
        menuBar()->addMenu(menu);
        menu->setParent(this);
        quit = makeAction("b");
        menu->addAction(makeAction("c"));
        QActionGroup *group = new QActionGroup(this);
        group->addAction(new QAction("d", group));
        new QShortcut(QKeySequence("e"), this);
    }
    void createDocks() {
        QDockWidget *dock = new QDockWidget;
        tabs = new QTabWidget;
        tabs->addTab(panel, "a");
        dock->setWidget(tabs);
        addDockWidget(Qt::LeftDockWidgetArea, dock);
    }

    QGraphicsScene *scene;
    QGraphicsView *view;
    QLabel *label;
    Panel *panel;
    QTabWidget *tabs;
    QMenu *menu;
    QAction *quit;
    QDialog *help = nullptr;
    QList<QAction *> recent;
    QList<Panel *> pages;
};

class Clock : public QWidget { // expect: leak
public:
    Clock() {
        timer = new QTimer;
        connect(timer, SIGNAL(timeout()), this, SLOT(update()));
        timer->start(10);
    }

private:
    QTimer *timer;
};

class Table : public QTableView {
public:
    Table() {
        rows = new QStandardItemModel;
        setModel(rows);
    }
    ~Table() override {} // expect: leak
    QStandardItemModel *rows;
};

class Editor : public QWidget { // expect: leak
public:
    Editor() { createActions(); }
    void createActions() {
        copy = new QAction("a");
        paste = new QAction("b", this);
        addAction(copy);
        addAction(paste);
    }
    QAction *copy, *paste;
};

class Viewer : public QWidget { // expect: leak
public:
    Viewer() : panel(new Panel) { panel->show(); }

private:
    Panel *panel;
};

class Browser : public QWidget {
public:
    Browser() : panel(new Panel), origin(new Point) {}
    ~Browser() override { delete origin; } // expect: leak

private:
    Panel *panel;
    Point *origin;
};

class Owner : public QObject {
public:
    Owner() : panel(new Panel), thread(new QThread) {}
    ~Owner() override {
        delete panel;
        thread->deleteLater();
    }

private:
    Panel *panel;
    QThread *thread;
};

// Scenes and commands

class Boat : public QGraphicsPathItem {
public:
    explicit Boat(QGraphicsItem *parent = nullptr) : QGraphicsPathItem(parent), sail(new QGraphicsPathItem(this)) {
        flag = new QGraphicsRectItem;
        flag->setParentItem(this);
    }
    QGraphicsItem *sail, *flag;
};

class Marker : public QObject, public QGraphicsEllipseItem {
public:
    explicit Marker(QGraphicsItem *parent = nullptr) : QGraphicsEllipseItem(parent) {}
};

class Drawing : public QObject {
public:
    explicit Drawing(QObject *parent = nullptr) : QObject(parent), history(new QUndoStack(this)) {}
    ~Drawing() override { qDeleteAll(points); }
    void add(Point *point) { points.append(point); }
    void remove(Point *point) { points.removeOne(point); }
    QUndoStack *history;

private:
    QList<Point *> points;
};

class AddPoint : public QUndoCommand {
public:
    explicit AddPoint(Drawing *drawing, QUndoCommand *parent = nullptr)
        : QUndoCommand(parent), drawing(drawing), point(new Point) {}
    ~AddPoint() override {
        if (!done)
            delete point;
    }
    void redo() override {
        drawing->add(point);
        done = true;
    }
    void undo() override {
        drawing->remove(point);
        done = false;
    }

private:
    Drawing *drawing;
    Point *point;
    bool done = false;
};

class Scene : public QGraphicsScene {
public:
    void addBoat() {
        Boat *boat = new Boat;
        addItem(boat);
        boats.push_back(boat);
        new Marker(boat);
        addItem(new Marker);
    }
    void removeBoat(Boat *boat) {
        removeItem(boat);
        boats.removeAll(boat);
        delete boat;
    }
    void edit(Drawing *drawing) {
        QUndoCommand *both = new QUndoCommand;
        new AddPoint(drawing, both);
        drawing->history->push(both);
        drawing->history->push(new AddPoint(drawing));
    }

private:
    QList<Boat *> boats;
};

// Objects that end by themselves

class Download : public QObject {
public:
    void start() {
        QNetworkReply *reply = manager.get(QNetworkRequest());
        connect(reply, &QNetworkReply::finished, this, [this, reply] {
            reply->deleteLater();
            deleteLater();
        });
    }

private:
    QNetworkAccessManager manager;
};

struct Task : QRunnable {
    void run() override {}
};

void in_the_background() {
    (new Download)->start();
    QThreadPool::globalInstance()->start(new Task);
    QThread *thread = new QThread;
    QObject *worker = new QObject;
    worker->moveToThread(thread);
    QObject::connect(thread, &QThread::finished, worker, &QObject::deleteLater);
    QObject::connect(thread, SIGNAL(finished()), thread, SLOT(deleteLater()));
    thread->start();
}

// Locals

void ask(QWidget *parent) {
    QPointer<QDialog> guarded = new QDialog(parent);
    guarded->exec();
    delete guarded;
    QDialog *dialog = new QDialog(parent);
    if (!dialog->exec())
        return;
    delete dialog;
}

void ask_with_no_parent() {
    QDialog *dialog = new QDialog;
    if (!dialog->exec())
        return; // expect: leak
    delete dialog;
}

void lay_out(Panel *panel) {
    QVBoxLayout *column = new QVBoxLayout;
    column->addWidget(new QLabel(panel));
} // expect: leak

void empty(QLayout *layout) {
    while (QLayoutItem *item = layout->takeAt(0)) {
        delete item->widget();
        delete item;
    }
}

void show_menu(QLineEdit *line) {
    QMenu *menu = line->createStandardContextMenu();
    menu->exec();
    delete menu;
}

void reparent(Panel *from) {
    Panel *panel = new Panel(from);
    panel->setParent(nullptr);
    delete panel;
}

void fill(QTreeWidget *tree, QTableWidget *table, QComboBox *box) {
    QTreeWidgetItem *root = new QTreeWidgetItem(tree);
    QList<QTreeWidgetItem *> children;
    for (int number = 0; number < 3; number++)
        children.append(new QTreeWidgetItem(QStringList("a")));
    root->addChildren(children);
    tree->setItemWidget(root, 0, new QLabel);
    table->setCellWidget(0, 0, new QSpinBox);
    table->setItemDelegate(new QItemDelegate(table));
    box->setModel(new QStringListModel(box));
    delete tree->currentItem();
}

int main(int count, char **arguments) {
    QApplication application(count, arguments);
    Window *window = new Window;
    window->show();
    QTranslator *translator = new QTranslator(&application);
    application.installTranslator(translator);
    return application.exec(); // expect: leak
}
