// -o page.html: the film goes to a hidden video beside the page, which then takes it in.
#pragma once

#include "app/command/run.h"

typedef struct Page Page;

bool page_is_wanted(const Command *command);
// Opens the page's file, and points run->output at its film.
Page *page_plan(Run *run);
// Call it once the world is open.
void page_choose_frames(Page *page, const Run *run);
// Call it before the study's other runs, so that a kill during those leaves no video behind.
void page_take_film(Page *page, Heap *heap);
void page_finish(Page *page, Command *command, tk_study *study);
