cmake_minimum_required(VERSION 3.18)
project(pt_slap LANGUAGES NONE)
