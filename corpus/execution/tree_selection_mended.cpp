#include <algorithm>
#include <cstdio>
#include <memory>
#include <set>
#include <vector>

struct Node {
    int id;
    std::vector<std::unique_ptr<Node>> children;
    explicit Node(int id) : id(id) {}
    Node *add(int id) { children.emplace_back(new Node(id)); return children.back().get(); }
};

static void deselect(std::set<Node *> &selection, Node *node)
{
    selection.erase(node);
    for (auto &child : node->children)
        deselect(selection, child.get());
}

static void prune(Node &parent, Node *node, std::set<Node *> &selection)
{
    deselect(selection, node);
    auto &all = parent.children;
    all.erase(std::find_if(all.begin(), all.end(), [node](const std::unique_ptr<Node> &each) { return each.get() == node; }));
}

int main()
{
    Node root(0);
    Node *folder = root.add(1);
    Node *other = root.add(2);
    std::set<Node *> selection{other};
    selection.insert(folder->add(3));
    prune(root, folder, selection);
    for (Node *node : selection)
        std::printf("%d\n", node->id);
    return 0;
}
