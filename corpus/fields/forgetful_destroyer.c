/* The destroyer forgets a field. It is blamed, and its callers are not. */
#include "../support.h"

struct song {
    char *title;
    char *artist;
};

struct song *song_new(const char *title, const char *artist)
{
    struct song *song = xmalloc(sizeof *song);
    song->title = xstrdup(title);
    song->artist = xstrdup(artist);
    return song;
}

void song_set_artist(struct song *song, const char *artist)
{
    free(song->artist);
    song->artist = xstrdup(artist);
}

void song_free(struct song *song)
{
    free(song->title);
    free(song); // expect: leak
}

void plays(void)
{
    struct song *song = song_new("a", "b");
    song_set_artist(song, "c");
    song_free(song);
}
