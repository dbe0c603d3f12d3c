// packages: libxml-2.0
// headers: libxml/parser.h libxml/parserInternals.h libxml/HTMLtree.h libxml/xmlreader.h libxml/xmlwriter.h
// headers: libxml/xmlsave.h libxml/xpathInternals.h libxml/xpointer.h libxml/uri.h libxml/catalog.h libxml/c14n.h
// headers: libxml/pattern.h libxml/schematron.h libxml/xinclude.h libxml/debugXML.h libxml/xmlschemastypes.h
#include <libxml/parser.h>
#include <libxml/xmlreader.h>
#include <libxml/xmlwriter.h>
#include <libxml/xpathInternals.h>
#include <stdlib.h>

#define TEXT "<a id='1'><b/><c/></a>"

void set_up(void) { xmlInitParser(); }

static xmlDoc *parsed(void) {
    xmlDoc *document = xmlReadDoc(BAD_CAST TEXT, NULL, NULL, 0);
    if (!document) abort();
    return document;
}
static xmlNode *element(void) {
    xmlNode *node = xmlNewNode(NULL, BAD_CAST "d");
    if (!node) abort();
    return node;
}

void right_block(void) { xmlFree(xmlMalloc(8)); }
void wrong_block(void) {
    void *block = xmlMalloc(8);
    xmlFree(block);
    xmlFree(block); // expect: double-free
}
void right_text(void) { xmlFree(xmlStrcat(xmlStrdup(BAD_CAST "a"), BAD_CAST "b")); }
void right_property(void) {
    xmlDoc *document = parsed();
    xmlChar *value = xmlGetProp(xmlDocGetRootElement(document), BAD_CAST "id");
    xmlFreeDoc(document);
    if (value) puts((char *)value);
    xmlFree(value);
}
void wrong_property(void) {
    xmlDoc *document = parsed();
    xmlChar *value = xmlGetProp(xmlDocGetRootElement(document), BAD_CAST "id");
    xmlFreeDoc(document);
} // expect: leak
void wrong_document(void) {
    xmlDoc *document = parsed();
    if (xmlDocGetRootElement(document)) return; // expect: leak
    xmlFreeDoc(document);
}
void wrong_root_outlives_document(void) {
    xmlDoc *document = parsed();
    xmlNode *root = xmlDocGetRootElement(document);
    xmlFreeDoc(document);
    printf("%d", root->type); // expect: use-after-free
}

void right_built_tree(void) {
    xmlDoc *document = xmlNewDoc(BAD_CAST "1.0");
    xmlNode *root = element(), *child = element();
    xmlDocSetRootElement(document, root);
    if (!xmlAddChild(root, child)) xmlFreeNode(child);
    else xmlAddNextSibling(child, element());
    xmlNewProp(root, BAD_CAST "id", BAD_CAST "1");
    xmlNewChild(root, NULL, BAD_CAST "e", NULL);
    xmlFreeDoc(document);
}
void wrong_node_never_linked(void) {
    xmlDoc *document = parsed();
    xmlNode *node = xmlNewDocNode(document, NULL, BAD_CAST "d", NULL);
    xmlFreeDoc(document);
} // expect: leak
void wrong_linked_node_freed(void) {
    xmlNode *parent = element(), *child = element();
    xmlAddChild(parent, child);
    xmlFreeNode(parent);
    xmlFreeNode(child); // expect: double-free
}
void right_unlinked(void) {
    xmlDoc *document = parsed();
    xmlNode *root = xmlDocGetRootElement(document);
    for (xmlNode *child = root->children, *next; child; child = next) {
        next = child->next;
        xmlUnlinkNode(child);
        xmlFreeNode(child);
    }
    xmlUnlinkNode(root);
    xmlFreeNode(root);
    xmlFreeDoc(document);
}
void wrong_unlinked(void) {
    xmlDoc *document = parsed();
    xmlNode *child = xmlFirstElementChild(xmlDocGetRootElement(document));
    xmlUnlinkNode(child);
    xmlFreeDoc(document);
} // expect: leak
void right_unlinked_needlessly(void) {
    xmlNode *node = element();
    xmlSetProp(node, BAD_CAST "id", BAD_CAST "1");
    xmlUnlinkNode(node);
    xmlFreeNode(node);
}
static void discard(xmlNode *node) {
    xmlUnlinkNode(node);
    xmlFreeNode(node);
}
void right_discarded_either_way(void) {
    xmlNode *parent = element(), *child = element();
    xmlAddChild(parent, child);
    discard(child);
    discard(parent);
}
void right_moved(void) {
    xmlDoc *document = parsed();
    xmlNode *root = xmlDocGetRootElement(document), *first = root->children, *last = root->last;
    xmlAddNextSibling(last, first);
    xmlUnlinkNode(last);
    xmlAddChild(first, last);
    xmlUnlinkNode(last);
    xmlAddPrevSibling(first, last);
    xmlFreeDoc(document);
}
void right_replaced(void) {
    xmlDoc *document = parsed();
    xmlFreeNode(xmlReplaceNode(xmlDocGetRootElement(document)->children, element()));
    xmlFreeNode(xmlDocSetRootElement(document, element()));
    xmlFreeDoc(document);
}
void wrong_replaced(void) {
    xmlDoc *document = parsed();
    xmlNode *old = xmlFirstElementChild(xmlDocGetRootElement(document));
    xmlReplaceNode(old, element());
    xmlFreeDoc(document);
} // expect: leak

void right_text_after_an_element(void) {
    xmlNode *parent = element(), *text = xmlNewText(BAD_CAST "b");
    xmlAddChild(parent, element());
    if (xmlAddChild(parent, text)) printf("%d", text->type);
    xmlFreeNode(parent);
}
void right_merged_text(void) {
    xmlNode *parent = element(), *text = xmlNewText(BAD_CAST "b");
    xmlAddChild(parent, xmlNewText(BAD_CAST "a"));
    if ((text = xmlAddChild(parent, text))) printf("%d", text->type);
    xmlFreeNode(parent);
}
void wrong_merged_text(void) {
    xmlNode *parent = element(), *text = xmlNewText(BAD_CAST "b");
    xmlAddChild(parent, xmlNewText(BAD_CAST "a"));
    if (xmlAddChild(parent, text)) printf("%d", text->type); // expect: use-after-free
    xmlFreeNode(parent);
}

void right_pushed(void) {
    xmlParserCtxt *parser = xmlCreatePushParserCtxt(NULL, NULL, NULL, 0, NULL);
    if (!parser) return;
    xmlParseChunk(parser, TEXT, sizeof TEXT - 1, 1);
    xmlDoc *document = parser->myDoc;
    xmlFreeParserCtxt(parser);
    xmlFreeDoc(document);
}
void right_query(void) {
    xmlDoc *document = parsed();
    xmlXPathContext *context = xmlXPathNewContext(document);
    xmlXPathRegisterVariable(context, BAD_CAST "v", xmlXPathWrapString(xmlStrdup(BAD_CAST "a")));
    xmlXPathObject *found = xmlXPathEval(BAD_CAST "//b", context);
    xmlXPathFreeContext(context);
    if (found) {
        xmlNode *node = found->nodesetval->nodeTab[0];
        xmlXPathFreeObject(found);
        discard(node);
    }
    xmlFreeDoc(document);
}
void wrong_query(void) {
    xmlDoc *document = parsed();
    xmlXPathContext *context = xmlXPathNewContext(document);
    xmlXPathObject *found = xmlXPathEval(BAD_CAST "//absent", context);
    if (found && !xmlXPathNodeSetIsEmpty(found->nodesetval)) xmlXPathFreeObject(found);
    xmlXPathFreeContext(context);
    xmlFreeDoc(document);
} // expect: leak

void right_reader(void) {
    xmlTextReader *reader = xmlReaderForDoc(BAD_CAST TEXT, NULL, NULL, 0);
    while (xmlTextReaderRead(reader) == 1) puts((const char *)xmlTextReaderConstName(reader));
    xmlFreeTextReader(reader);
}
void wrong_reader(void) {
    xmlTextReader *reader = xmlReaderForDoc(BAD_CAST TEXT, NULL, NULL, 0);
    xmlTextReaderRead(reader);
    xmlChar *name = xmlTextReaderName(reader);
    xmlFreeTextReader(reader);
} // expect: leak
void right_writer(void) {
    xmlBuffer *buffer = xmlBufferCreate();
    xmlTextWriter *writer = xmlNewTextWriterMemory(buffer, 0);
    xmlTextWriterWriteElement(writer, BAD_CAST "a", BAD_CAST "b");
    xmlFreeTextWriter(writer);
    xmlChar *text = xmlBufferDetach(buffer);
    xmlBufferFree(buffer);
    xmlFree(text);
}
void wrong_buffer_content(void) {
    xmlBuffer *buffer = xmlBufferCreate();
    const xmlChar *text = xmlBufferContent(buffer);
    xmlBufferFree(buffer);
    puts((const char *)text); // expect: use-after-free
}
