//! Bookshelf placements and floorplans.
