/* A binary tree, built and freed by recursion. */
#include "../support.h"

struct tree {
    struct tree *left, *right;
    int key;
};

static struct tree *insert(struct tree *tree, int key)
{
    if (!tree) {
        tree = xcalloc(1, sizeof *tree);
        tree->key = key;
    } else if (key < tree->key) {
        tree->left = insert(tree->left, key);
    } else {
        tree->right = insert(tree->right, key);
    }
    return tree;
}

static struct tree *find(struct tree *tree, int key)
{
    while (tree && tree->key != key)
        tree = key < tree->key ? tree->left : tree->right;
    return tree;
}

static void tree_free(struct tree *tree)
{
    if (!tree)
        return;
    tree_free(tree->left);
    tree_free(tree->right);
    free(tree); // also
}

void balanced(int count)
{
    struct tree *tree = NULL;
    for (int i = 0; i < count; i++)
        tree = insert(tree, i);
    use(find(tree, 1));
    tree_free(tree);
}

void prune(struct tree *tree)
{
    tree_free(tree->left);
    tree->left = NULL;
}

void forgets_one_side(void)
{
    struct tree *tree = insert(insert(insert(NULL, 2), 1), 3);
    tree_free(tree->left);
    free(tree); // expect: leak
}

void frees_one_side_first(void)
{
    struct tree *tree = insert(insert(NULL, 2), 1);
    tree_free(tree->left);
    tree_free(tree); // expect: double-free
}
